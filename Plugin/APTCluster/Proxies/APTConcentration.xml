<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <APTSourceProxy name="APTConcentration" label="APT Concentration" class="vtkAPTConcentration"
        function="concentration">
      <Documentation short_help="Maps the composition onto voxels.">
        Gives each element's atomic percentage, with its counting error, as an image for Contour,
        Slice and volume rendering. Voxels outside the specimen, or with too few atoms, are blank.
      </Documentation>
      @Input@
      <DoubleVectorProperty name="VoxelSize" command="SetVoxelSize"
          number_of_elements="1" default_values="@DEFAULT_VOXEL_SIZE@">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>The edge of a voxel, in nm.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Smoothing" command="SetSmoothing"
          number_of_elements="1" default_values="@DEFAULT_SMOOTHING@">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>
          The standard deviation of the Gaussian that spreads each atom, in nm. More gives less
          noise, but dilutes small precipitates. 0 counts each voxel alone.
        </Documentation>
      </DoubleVectorProperty>
      @Report@
      @Legend@
      <OutputPort index="0" name="Voxels" as="voxels"/>
      <Hints>
        <ShowInMenu category="Atom Probe"/>
        <Style port="0">
          <Display name="Representation" value="Surface"/>
          <!-- Volume rendering would mix blank voxels into their neighbours, as false hot spots. -->
          <Display name="InterpolationType" value="0"/>
          <ColourByScalars/>
        </Style>
      </Hints>
    </APTSourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
