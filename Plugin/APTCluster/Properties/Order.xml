<IntVectorProperty name="Order" command="SetOrder" keyword="k"
    number_of_elements="1" default_values="@DEFAULT_ORDER@">
  <IntRangeDomain name="range" min="1"/>
  <Documentation>
    A solute is a core if k solutes, itself included, are within the cutoff. IVAS, posgen and
    3Depict call k - 1 the order.
  </Documentation>
</IntVectorProperty>
