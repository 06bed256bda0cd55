<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <APTSourceProxy name="APTRanging" label="APT Ranging" class="vtkAPTRanging">
      <Documentation short_help="Applies a range file to points.">
        Gives points from any source the arrays MassToCharge and Ion, as APT Reader does.
      </Documentation>
      @Input@
      <StringVectorProperty name="RangeFile" command="SetRangeFile"
          number_of_elements="1" default_values="">
        <FileListDomain name="files"/>
        <Hints>
          <FileChooser extensions="rrng rng env nxs h5 hdf5 RRNG RNG ENV" file_description="Range files"/>
        </Hints>
        <Documentation>An RRNG, RNG, ENV or NXapm file.</Documentation>
      </StringVectorProperty>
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
