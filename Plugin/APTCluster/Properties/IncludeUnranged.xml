<IntVectorProperty name="IncludeUnranged" command="SetIncludeUnranged"
    number_of_elements="1" default_values="0" panel_visibility="advanced">
  <BooleanDomain name="bool"/>
  <Documentation>Counts unranged ions as solvent atoms. Otherwise they take no part.</Documentation>
</IntVectorProperty>
