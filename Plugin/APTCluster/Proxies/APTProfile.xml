<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <APTSourceProxy name="APTProfile" label="APT Profile" class="vtkAPTProfile"
        function="profile">
      <Documentation short_help="Shows the composition along a cylinder.">
        Gives each element's atomic percentage, with its counting error, by distance from the first
        point. Across a boundary it also gives the Gibbsian excess.
      </Documentation>
      @Input@
      <IntVectorProperty name="Feature" command="SetFeature"
          number_of_elements="1" default_values="0">
        <IntRangeDomain name="range" min="0"/>
        <Documentation>
          The id of a boundary that the clusterer upstream has found. The cylinder is then laid
          across it, and the excess is given, without clusters. 0 takes the cylinder below.
        </Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="Point1" command="SetPoint1"
          number_of_elements="3" default_values="0 0 0">
        <APTAxisDomain name="range" default_mode="min">
          <RequiredProperties>
            <Property name="Input" function="Input"/>
          </RequiredProperties>
        </APTAxisDomain>
        <Documentation>The start of the cylinder's axis, in nm.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Point2" command="SetPoint2"
          number_of_elements="3" default_values="0 0 1">
        <APTAxisDomain name="range" default_mode="max">
          <RequiredProperties>
            <Property name="Input" function="Input"/>
          </RequiredProperties>
        </APTAxisDomain>
        <Documentation>Its end.</Documentation>
      </DoubleVectorProperty>
      <PropertyGroup label="Axis" panel_widget="InteractiveLine">
        <Property name="Point1" function="Point1WorldPosition"/>
        <Property name="Point2" function="Point2WorldPosition"/>
        <Property name="Input" function="Input"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Feature" value="0"/>
        </Hints>
      </PropertyGroup>
      <DoubleVectorProperty name="Radius" command="SetRadius"
          number_of_elements="1" default_values="@DEFAULT_PROFILE_RADIUS@">
        <DoubleRangeDomain name="range" min="0"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Feature" value="0"/>
        </Hints>
        <Documentation>The radius of the cylinder, in nm. With both points the same, 0 takes the whole tip.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="BinWidth" command="SetBinWidth"
          number_of_elements="1" default_values="@DEFAULT_PROFILE_BIN_WIDTH@">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>The width of a bin, in nm.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="Excess" command="SetExcess"
          number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Feature" value="0"/>
        </Hints>
        <Documentation>
          Gives the Gibbsian excess of a boundary that crosses the middle third of the cylinder at
          right angles. Both ends must lie in the matrix.
        </Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="DetectionEfficiency" command="SetDetectionEfficiency"
          number_of_elements="1" default_values="0">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>
          The instrument's efficiency, from 0 to 1. With 0 the excess is only that of the detected
          atoms.
        </Documentation>
      </DoubleVectorProperty>
      @ByIon@
      @Report@
      @Legend@
      <OutputPort index="0" name="Profile" from="profile"/>
      <OutputPort index="1" name="Excess" from="excess"/>
      <OutputPort index="2" name="Cylinder" as="cylinder"/>
      <Hints>
        <ShowInMenu category="Atom Probe"/>
        <Visibility replace_input="0"/>
        <View port="0" type="XYChartView"/>
        <View port="1" type="None"/>
        <Style port="0">
          <Display name="UseIndexForXAxis" value="0"/>
          <Display name="XArrayName" value="Distance"/>
          <View name="BottomAxisTitle" value="Distance (nm)"/>
          <View name="LeftAxisTitle" value="Concentration (at. %)"/>
          <LegendSeries suffix="_at_pct" low="_low" high="_high" solvent_title=" (at. %)"/>
        </Style>
        <Style port="2">
          <Display name="Opacity" value="0.35"/>
        </Style>
      </Hints>
    </APTSourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
