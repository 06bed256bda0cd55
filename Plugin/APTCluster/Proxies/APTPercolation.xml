<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <APTSourceProxy name="APTPercolation" label="APT Percolation" class="vtkAPTPercolation"
        function="percolation">
      <Documentation short_help="Measures the percolation threshold.">
        Makes the atoms solutes one by one at random, and follows the largest cluster. The
        threshold is where the curves of three box sizes cross. A cutoff of 0 stands for 24
        neighbours.
      </Documentation>
      @Input@
      @Method@
      @Order@
      @Cutoff@
      <IntVectorProperty name="Repeats" command="SetRepeats"
          number_of_elements="1" default_values="@DEFAULT_REPEATS@">
        <IntRangeDomain name="range" min="1"/>
        <Documentation>
          Random fillings of each box. The error falls with the square root of this.
        </Documentation>
      </IntVectorProperty>
      @IncludeUnranged@
      @Seed@
      @Report@
      @Legend@
      <OutputPort index="0" name="Largest Cluster" from="curve"/>
      <OutputPort index="1" name="Summary" from="summary"/>
      <OutputPort index="2" name="Scaling" from="scaling"/>
      <Hints>
        <ShowInMenu category="Atom Probe"/>
        <View port="0" type="XYChartView"/>
        <View port="1" type="None"/>
        <View port="2" type="None"/>
        <Style port="0">
          <Display name="UseIndexForXAxis" value="0"/>
          <Display name="XArrayName" value="Concentration"/>
          <View name="BottomAxisTitle" value="Solute concentration c"/>
          <View name="LeftAxisTitle" value="Largest cluster (share of all sites)"/>
          <Series name="LargestCluster" label="P(c)" colour="0.12 0.4 0.75"/>
        </Style>
        <Style port="2">
          <Display name="UseIndexForXAxis" value="0"/>
          <Display name="XArrayName" value="Concentration"/>
          <View name="BottomAxisTitle" value="Solute concentration c"/>
          <View name="LeftAxisTitle" value="Scaled largest cluster"/>
          <Series name="WholeBox" label="Whole box" colour="0.12 0.4 0.75"/>
          <Series name="HalfBox" label="Half its edge" colour="0.85 0.2 0.15"/>
          <Series name="ThirdBox" label="A third of its edge" colour="0.1 0.6 0.3"/>
        </Style>
      </Hints>
    </APTSourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
