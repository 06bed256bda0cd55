<InputProperty name="Input" command="SetInputConnection">
  <ProxyGroupDomain name="groups">
    <Group name="sources"/>
    <Group name="filters"/>
  </ProxyGroupDomain>
  <DataTypeDomain name="input_type" composite_data_supported="0">
    <DataType value="vtkPointSet"/>
  </DataTypeDomain>
  <InputArrayDomain name="point_arrays" attribute_type="point" optional="1"/>
  <Documentation>The atoms, in nm.</Documentation>
</InputProperty>
