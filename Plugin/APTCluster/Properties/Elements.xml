<StringVectorProperty name="Elements" command="SetElements" number_of_elements="1" default_values="">
  <Documentation>
    The alloy's elements, as in Fe, Cr, Ni. The ranges are then made from the spectrum, and there
    must be no range file.
  </Documentation>
</StringVectorProperty>
