<IntVectorProperty name="ByIon" command="SetByIon" number_of_elements="1" default_values="0">
  <BooleanDomain name="bool"/>
  <Documentation>
    Gives each ion's share of the ranged ions, in place of the elements. An isotope that has a
    range of its own name is then a curve of its own.
  </Documentation>
</IntVectorProperty>
