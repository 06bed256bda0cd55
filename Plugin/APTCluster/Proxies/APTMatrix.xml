<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <APTSourceProxy name="APTMatrix" label="APT Matrix" class="vtkAPTMatrix" function="matrix">
      <Documentation short_help="Maps the matrix and its features onto voxels.">
        Gives the solutes' share of the ions as it would be without the clusters, which is what the
        adaptive clusterer compares them with, and the feature at each place. It is an image for
        Slice and Contour. Voxels outside the specimen are blank.
      </Documentation>
      @Input@
      @Solutes@
      <DoubleVectorProperty name="VoxelSize" command="SetVoxelSize"
          number_of_elements="1" default_values="@DEFAULT_VOXEL_SIZE@">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>
          The edge of a voxel, in nm. A smaller one shows boundaries and lines better, and adds no
          noise.
        </Documentation>
      </DoubleVectorProperty>
      @IncludeUnranged@
      @Report@
      @Legend@
      <OutputPort index="0" name="Voxels" as="voxels"/>
      <Hints>
        <ShowInMenu category="Atom Probe"/>
        <Style port="0">
          <Display name="Representation" value="Surface"/>
          <!-- As for APTConcentration. -->
          <Display name="InterpolationType" value="0"/>
          <ColourByScalars/>
        </Style>
      </Hints>
    </APTSourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
