<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <APTSourceProxy name="APTClusterer" label="APT Clusterer" class="vtkAPTClusterer"
        function="find_clusters">
      <Documentation short_help="Finds solute clusters.">
        Finds clusters of the chosen solutes, and measures each of them. With only the solutes
        ticked, it chooses the cutoff and the minimum size from the data.
      </Documentation>
      @Input@
      @Report@
      @Solutes@
      @Method@
      @Order@
      @Cutoff@
      <IntVectorProperty name="Adaptive" command="SetAdaptive"
          number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Auto"/>
          <Entry value="1" text="On"/>
          <Entry value="2" text="Off"/>
        </EnumerationDomain>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility"
                                   property="Method" values="0"/>
        </Hints>
        <Documentation>
          Gives each cluster a cutoff of its own, and sets features apart: regions, boundaries,
          lines, loops, poles and surface layers. Auto does so if one cutoff would not do, and the
          Report says why. A given cutoff is always used.
        </Documentation>
      </IntVectorProperty>
      @Grouping@
      <IntVectorProperty name="Envelope" command="SetEnvelope"
          number_of_elements="1" default_values="@DEFAULT_ENVELOPE@">
        <BooleanDomain name="bool"/>
        <Documentation>
          Adds the solvent atoms inside each cluster to it, which compositions need.
        </Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="EnvelopeRank" command="SetEnvelopeRank" keyword="envelope_cutoff"
          number_of_elements="1" default_values="0" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility"
                                   property="Method" values="0 1"/>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility"
                                   property="Envelope" values="1"/>
        </Hints>
        <Documentation>
          A solvent atom joins if it is among this many nearest neighbours of a clustered solute. 0
          follows the cutoff.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="ErosionRank" command="SetErosionRank" keyword="erosion_cutoff"
          number_of_elements="1" default_values="0" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility"
                                   property="Method" values="0 1"/>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility"
                                   property="Envelope" values="1"/>
        </Hints>
        <Documentation>
          It leaves again if a matrix atom is among this many of its own nearest neighbours. 0 follows
          the envelope; a value below 1 erodes nothing.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="EnvelopeDistance" command="SetEnvelopeDistance" keyword="envelope_cutoff"
          number_of_elements="1" default_values="0" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility"
                                   property="Method" values="2"/>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility"
                                   property="Envelope" values="1"/>
        </Hints>
        <Documentation>
          IVAS's L: a solvent atom joins if it is within this many nm of a clustered solute. 0 follows
          the cutoff.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="ErosionDistance" command="SetErosionDistance" keyword="erosion_cutoff"
          number_of_elements="1" default_values="0" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility"
                                   property="Method" values="2"/>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility"
                                   property="Envelope" values="1"/>
        </Hints>
        <Documentation>
          IVAS's d-erosion: it leaves again if a matrix atom is within this many nm. 0 follows the
          envelope.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="DetectionEfficiency" command="SetDetectionEfficiency"
          number_of_elements="1" default_values="0" panel_visibility="advanced">
        <Documentation>
          The instrument's efficiency, from 0 to 1. With the atomic density it gives the analysed
          volume; if either is 0, the volume is measured.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="AtomicDensity" command="SetAtomicDensity"
          number_of_elements="1" default_values="0" panel_visibility="advanced">
        <Documentation>
          Atoms per cubic nm in the material, such as 85 in iron or 60 in aluminium.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Resolution" command="SetResolution"
          number_of_elements="2" default_values="0 0" panel_visibility="advanced">
        <Documentation>
          The blur across the tip and along it, as standard deviations in nm. What is 0 is fitted.
          A known resolution narrows the errors of small clusters.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="LabelsOnly" command="SetLabelsOnly"
          number_of_elements="1" default_values="0" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Documentation>
          Gives the same labels sooner, and the counts in the summary, but no measures, fit or other
          tables. With given parameters it does not check that they suit the specimen.
        </Documentation>
      </IntVectorProperty>
      @IncludeUnranged@
      @Seed@
      @Legend@
      <OutputPort index="0" name="Atoms" as="labelled"/>
      <OutputPort index="1" name="Clusters" as="centres"/>
      <OutputPort index="2" name="Summary" from="summary" fields="populations"/>
      <OutputPort index="3" name="Size Distribution" from="sizes" fields="radii"/>
      <OutputPort index="4" name="Clustered Atoms" as="clustered"/>
      <OutputPort index="5" name="Composition" from="composition"/>
      <OutputPort index="6" name="IVAS Table" from="ivas"/>
      <OutputPort index="7" name="Features" from="features"/>
      <OutputPort index="8" name="Radial Profile" from="radial"/>
      <OutputPort index="9" name="Feature Sample" as="feature sample"/>
      <Hints>
        <ShowInMenu category="Atom Probe"/>
        <View port="1" type="None"/>
        <View port="2" type="None"/>
        <View port="3" type="XYBarChartView" needs="Radius" summary="2" with="XYBarChartView"
              without="None"/>
        <View port="5" type="None"/>
        <View port="6" type="None"/>
        <View port="7" type="None"/>
        <View port="8" type="XYChartView" needs="Distance" summary="2" with="XYChartView"
              without="None"/>
        <Style port="0">
          <Display name="Representation" value="Outline"/>
          <Display name="PointSize" value="1"/>
        </Style>
        <Style port="1">
          <Display name="Representation" value="3D Glyphs"/>
          <Display name="GlyphType" value="SphereSource"/>
          <Glyph name="Radius" value="1"/>
          <Glyph name="ThetaResolution" value="20"/>
          <Glyph name="PhiResolution" value="14"/>
          <Display name="Scaling" value="1"/>
          <Display name="ScaleMode" value="2"/>
          <Display name="ScaleFactor" value="1"/>
          <Display name="SelectScaleArray" value="HalfAxes"/>
          <Display name="Orient" value="1"/>
          <Display name="OrientationMode" value="2"/>
          <Display name="SelectOrientationVectors" value="Orientation"/>
          <Display name="PointSize" value="12"/>
          <Display name="RenderPointsAsSpheres" value="1"/>
        </Style>
        <Style port="3" view="XYChartView">
          <Display name="UseIndexForXAxis" value="0"/>
          <Display name="XArrayName" value="Size"/>
          <View name="BottomAxisTitle" value="Cluster size s (solutes)"/>
          <View name="LeftAxisTitle" value="Share of the solutes"/>
          <Series name="Found" label="Found" colour="0.12 0.4 0.75"/>
          <Series name="Random" label="By chance" colour="0.35 0.35 0.35" dashed="1"/>
          <Series name="Reduced" label="Found less chance" colour="0.1 0.6 0.3"/>
          <Series name="Given" label="Precipitates" colour="0.85 0.2 0.15"/>
        </Style>
        <Style port="4">
          <Display name="PointSize" value="5"/>
          <Display name="RenderPointsAsSpheres" value="1"/>
        </Style>
        <Style port="8">
          <Display name="UseIndexForXAxis" value="0"/>
          <Display name="XArrayName" value="Distance"/>
          <View name="BottomAxisTitle" value="Distance from the centres (nm)"/>
          <View name="LeftAxisTitle" value="Concentration (at. %)"/>
          <LegendSeries suffix="_at_pct" low="_low" high="_high" solvent_title=" (at. %)"/>
        </Style>
        <Style port="3" view="XYBarChartView">
          <Display name="AttributeType" value="2"/>
          <Display name="UseIndexForXAxis" value="0"/>
          <Display name="XArrayName" value="Radius"/>
          <View name="BottomAxisTitle" value="Fitted radius (nm)"/>
          <View name="LeftAxisTitle" value="Clusters"/>
          <Series name="Clusters" label="Found" colour="0.12 0.4 0.75"/>
          <Series name="ByChance" label="By chance" colour="0.85 0.2 0.15"/>
          <Series name="Missed" label="Missed" colour="0.6 0.6 0.6"/>
        </Style>
        <Style port="9">
          <SolidColour/>
          <Display name="PointSize" value="2"/>
          <Display name="Opacity" value="0.4"/>
          <Display name="AmbientColor" value="0.68 0.62 0.5"/>
          <Display name="DiffuseColor" value="0.68 0.62 0.5"/>
        </Style>
      </Hints>
    </APTSourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
