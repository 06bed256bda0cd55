<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <APTSourceProxy name="APTProxigram" label="APT Proxigram" class="vtkAPTProxigram"
        function="proxigram">
      <Documentation short_help="Shows the composition by distance from an interface.">
        Draws the surface on which the solutes have one concentration, and counts every atom by its
        distance from it, which is positive on the richer side. The specimen's own surface is no
        interface.
      </Documentation>
      @Input@
      @Solutes@
      <DoubleVectorProperty name="Concentration" command="SetConcentration"
          number_of_elements="1" default_values="0">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>
          The solutes' share of the atoms at the surface, as a fraction: 0.1 is 10 %. 0 takes it
          halfway between the matrix and the precipitates.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="BinWidth" command="SetBinWidth"
          number_of_elements="1" default_values="@DEFAULT_PROXIGRAM_BIN_WIDTH@">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>The width of a bin, in nm.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Range" command="SetRange"
          number_of_elements="1" default_values="@DEFAULT_PROXIGRAM_RANGE@">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>How far to go on either side, in nm.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="VoxelSize" command="SetVoxelSize"
          number_of_elements="1" default_values="0" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>The edge of a voxel, in nm. 0 follows the smoothing.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Smoothing" command="SetSmoothing"
          number_of_elements="1" default_values="0" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>
          The standard deviation of the Gaussian that smooths the concentration, in nm. It shapes
          the surface only. 0 takes the least at which noise draws no surfaces in the matrix.
        </Documentation>
      </DoubleVectorProperty>
      @ByIon@
      @Report@
      @Legend@
      <OutputPort index="0" name="Proxigram" from="profile"/>
      <OutputPort index="1" name="Surface" as="surface"/>
      <Hints>
        <ShowInMenu category="Atom Probe"/>
        <View port="0" type="XYChartView"/>
        <Style port="0">
          <Display name="UseIndexForXAxis" value="0"/>
          <Display name="XArrayName" value="Distance"/>
          <View name="BottomAxisTitle" value="Distance from the surface, inward (nm)"/>
          <View name="LeftAxisTitle" value="Concentration (at. %)"/>
          <View name="LegendLocation" value="4"/>
          <LegendSeries suffix="_at_pct" low="_low" high="_high" solvent_title=" (at. %)"/>
        </Style>
        <Style port="1">
          <Display name="Specular" value="0.3"/>
        </Style>
      </Hints>
    </APTSourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
