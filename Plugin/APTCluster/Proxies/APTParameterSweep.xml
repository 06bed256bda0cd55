<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <APTSourceProxy name="APTParameterSweep" label="APT Parameter Sweep" class="vtkAPTParameterSweep"
        function="sweep">
      <Documentation short_help="Clusters at many cutoffs.">
        Clusters the solutes, and randomly relabelled atoms, at a range of cutoffs, from one link
        graph. A simulated alloy is scored against its truth.
      </Documentation>
      @Input@
      @Solutes@
      @Method@
      @Order@
      <DoubleVectorProperty name="CoordinationRange" command="SetCoordinationRange" keyword="cutoffs"
          number_of_elements="2" default_values="0 0">
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility"
                                   property="Method" values="0 1"/>
        </Hints>
        <Documentation>
          The lowest and highest z0. With 0, the range goes from about a quarter of the cutoff to twice
          that cutoff.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="DistanceRange" command="SetDistanceRange" keyword="cutoffs"
          number_of_elements="2" default_values="0 0">
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility"
                                   property="Method" values="2"/>
        </Hints>
        <Documentation>
          The lowest and highest d_c, in nm. With 0, the range lies around the cutoff.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="NumberOfCutoffs" command="SetNumberOfCutoffs" keyword="steps"
          number_of_elements="1" default_values="@DEFAULT_SWEEP_STEPS@">
        <IntRangeDomain name="range" min="1"/>
        <Documentation>
          How many evenly spaced cutoffs to try. An automatic minimum size is chosen once, at the cutoff
          below, and kept for all.
        </Documentation>
      </IntVectorProperty>
      @Cutoff@
      @Grouping@
      @IncludeUnranged@
      @Seed@
      @Report@
      @Legend@
      <OutputPort index="0" name="Sweep" from="sweep"/>
      <OutputPort index="1" name="Summary" from="summary"/>
      <Hints>
        <ShowInMenu category="Atom Probe"/>
        <View port="0" type="XYChartView"/>
        <View port="1" type="None"/>
        <Style port="0">
          <Display name="UseIndexForXAxis" value="0"/>
          <Display name="XArrayName" value="Cutoff"/>
          <View name="RightAxisTitle" value="Clusters"/>
          <View name="BottomAxisTitle" value="Cutoff (z0, or nm under DBSCAN)"/>
          <View name="LeftAxisTitle" value="Clustered fraction F, or score"/>
          <Series name="ClusteredFraction" label="F" colour="0.12 0.4 0.75"/>
          <Series name="RandomFraction" label="F, random labels" colour="0.12 0.4 0.75" dashed="1"/>
          <Series name="Clusters" label="Clusters" colour="0.95 0.6 0.1" right="1"/>
          <Series name="RandomClusters" label="Clusters, random labels" colour="0.95 0.6 0.1" dashed="1" right="1"/>
          <Series name="W2Reduced" label="W2, reduced" colour="0.85 0.2 0.15"/>
          <Series name="F1" label="F1" colour="0.1 0.6 0.3"/>
        </Style>
      </Hints>
    </APTSourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
