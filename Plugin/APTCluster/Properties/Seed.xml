<IntVectorProperty name="Seed" command="SetSeed"
    number_of_elements="1" default_values="@DEFAULT_SEED@" panel_visibility="advanced">
  <Documentation>The same seed gives the same random choices, on any machine.</Documentation>
</IntVectorProperty>
