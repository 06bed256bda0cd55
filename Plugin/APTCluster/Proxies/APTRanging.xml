<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <APTSourceProxy name="APTRanging" label="APT Ranging" class="vtkAPTRanging"
        function="apply_ranges">
      <Documentation short_help="Applies a range file, or edited ranges.">
        Gives points from any source the arrays MassToCharge and Ion, as APT Reader does. Save
        Data writes the ranges as RRNG.
      </Documentation>
      @Input@
      <StringVectorProperty name="RangeFile" command="SetRangeFile"
          number_of_elements="1" default_values="">
        <FileListDomain name="files"/>
        <Hints>
          <FileChooser extensions="rrng rng env nxs h5 hdf5 RRNG RNG ENV" file_description="Range files"/>
        </Hints>
        <Documentation>An RRNG, RNG, ENV or NXapm file. With neither this nor elements, the table serves.</Documentation>
      </StringVectorProperty>
      @Elements@
      <StringVectorProperty name="Ranges" command="AddRange" clean_command="ClearRanges"
          repeat_command="1" number_of_elements_per_command="3" number_of_elements="0"
          element_types="2 2 2">
        <Hints>
          <ShowComponentLabels>
            <ComponentLabel component="0" label="From (Da)"/>
            <ComponentLabel component="1" label="To (Da)"/>
            <ComponentLabel component="2" label="Ion"/>
          </ShowComponentLabels>
          <WidgetHeight number_of_rows="12"/>
        </Hints>
        <Documentation>
          A row for each range. An ion is one of the input's, or a formula such as TiO.
        </Documentation>
      </StringVectorProperty>
      @InputRanges@
      <!-- The domain takes its default from the first value, and the filter from the last. -->
      <StringVectorProperty name="MassArray" command="SetInputArrayToProcess"
          number_of_elements="5" default_values="MassToCharge;0;0;0;MassToCharge"
          default_values_delimiter=";" element_types="0 0 0 0 2">
        <ArrayListDomain name="array_list" attribute_type="Scalars" input_domain_name="point_arrays">
          <RequiredProperties>
            <Property name="Input" function="Input"/>
          </RequiredProperties>
        </ArrayListDomain>
        <Documentation>The point array that holds the mass-to-charge ratio, in Da.</Documentation>
      </StringVectorProperty>
      @Report@
      @Legend@
      <Hints>
        <ShowInMenu category="Atom Probe"/>
      </Hints>
    </APTSourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
