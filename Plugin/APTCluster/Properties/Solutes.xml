<StringVectorProperty name="SoluteInfo" information_only="1">
  <ArraySelectionInformationHelper attribute_name="Solute"/>
</StringVectorProperty>
<StringVectorProperty name="Solutes" command="SetSoluteArrayStatus" clean_command="ClearSolutes"
    information_property="SoluteInfo" repeat_command="1" number_of_elements="0"
    number_of_elements_per_command="2" element_types="2 0">
  <ArraySelectionDomain name="array_list">
    <RequiredProperties>
      <Property name="SoluteInfo" function="ArrayList"/>
    </RequiredProperties>
  </ArraySelectionDomain>
  <Documentation>
    The atoms to look for. An element selects every ion that holds it, and a molecular ion only
    itself. With none ticked, the clusterer chooses them from the data.
  </Documentation>
</StringVectorProperty>
@Abundances@
