<IntVectorProperty name="Seed" command="SetSeed"
    number_of_elements="1" default_values="1" panel_visibility="advanced">
  <Documentation>The same seed gives the same random choices, on any machine.</Documentation>
</IntVectorProperty>
