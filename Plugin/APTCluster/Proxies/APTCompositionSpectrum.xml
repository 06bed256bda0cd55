<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <APTSourceProxy name="APTCompositionSpectrum" label="APT Composition Spectrum" class="vtkAPTCompositionSpectrum"
        function="composition_spectrum">
      <Documentation short_help="Shows the phases in the specimen.">
        Measures how far, in ranks, each solute's k-th nearest solute is, and resolves that into
        the shares of the solutes at each local concentration.
      </Documentation>
      @Input@
      @Solutes@
      <IntVectorProperty name="Order" command="SetOrder" keyword="k"
          number_of_elements="1" default_values="@DEFAULT_SPECTRUM_ORDER@">
        <IntRangeDomain name="range" min="1"/>
        <Documentation>
          Which nearest solute to look at. Order k here goes with clustering of order k + 1.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Euclidean" command="SetEuclidean"
          number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>
          Measures in nm, not in ranks: the k-th nearest neighbour distribution. The column Distance
          then holds the length for each m.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Phases" command="SetPhases"
          number_of_elements="1" default_values="@DEFAULT_PHASES@" panel_visibility="advanced">
        <IntRangeDomain name="range" min="1" max="6"/>
        <Documentation>
          How many phases to fit. Three are the matrix, the interface and the precipitates.
        </Documentation>
      </IntVectorProperty>
      @IncludeUnranged@
      @Report@
      @Legend@
      <OutputPort index="0" name="Spectrum" from="spectrum"/>
      <OutputPort index="1" name="Correlation" from="correlation"/>
      <OutputPort index="2" name="Phases" from="phases"/>
      <Hints>
        <ShowInMenu category="Atom Probe"/>
        <View port="0" type="XYChartView"/>
        <View port="1" type="XYChartView"/>
        <View port="2" type="None"/>
        <Style port="0">
          <Display name="UseIndexForXAxis" value="0"/>
          <Display name="XArrayName" value="Concentration"/>
          <View name="BottomAxisLogScale" value="1"/>
          <View name="RightAxisTitle" value="Share at or below it"/>
          <View name="BottomAxisTitle" value="Local concentration of the solutes"/>
          <View name="LeftAxisTitle" value="Share of the solutes per decade"/>
          <Series name="SharePerDecade" label="At this concentration" colour="0.12 0.4 0.75"/>
          <Series name="Cumulative" label="At or below it (right)" colour="0.85 0.2 0.15" dashed="1" right="1"/>
        </Style>
        <Style port="1">
          <Display name="UseIndexForXAxis" value="0"/>
          <Display name="XArrayName" value="m"/>
          <View name="BottomAxisTitle" value="Rank m of the k-th solute"/>
          <View name="LeftAxisTitle" value="Share of the solutes per rank"/>
          <Series name="Measured" label="Measured" colour="0.12 0.4 0.75"/>
          <Series name="Random" label="Random solution" colour="0.35 0.35 0.35" dashed="1"/>
          <Series name="Fitted" label="Fitted phases" colour="0.85 0.2 0.15"/>
        </Style>
      </Hints>
    </APTSourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
