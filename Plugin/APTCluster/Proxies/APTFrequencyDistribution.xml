<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <APTSourceProxy name="APTFrequencyDistribution" label="APT Frequency Distribution"
        class="vtkAPTFrequencyDistribution" function="frequency_distribution">
      <Documentation short_help="Tests whether the solutes are random.">
        Counts the solutes in blocks of atoms, and compares that with the binomial distribution of
        a random solution, by chi-square and Pearson's coefficient.
      </Documentation>
      @Input@
      @Solutes@
      <IntVectorProperty name="BlockSize" command="SetBlockSize"
          number_of_elements="1" default_values="@DEFAULT_BLOCK_SIZE@">
        <IntRangeDomain name="range" min="10"/>
        <Documentation>The atoms in a block, up to 10,000.</Documentation>
      </IntVectorProperty>
      @IncludeUnranged@
      @Seed@
      @Report@
      @Legend@
      <OutputPort index="0" name="Frequencies" from="frequencies"/>
      <OutputPort index="1" name="Summary" from="summary"/>
      <Hints>
        <ShowInMenu category="Atom Probe"/>
        <Visibility replace_input="0"/>
        <View port="0" type="XYChartView"/>
        <View port="1" type="None"/>
        <Style port="0">
          <Display name="UseIndexForXAxis" value="0"/>
          <Display name="XArrayName" value="Solutes"/>
          <View name="BottomAxisTitle" value="Solutes in a block"/>
          <View name="LeftAxisTitle" value="Blocks"/>
          <Series name="Blocks" label="Measured" colour="0.12 0.4 0.75"/>
          <Series name="Binomial" colour="0 0 0" dashed="1"/>
        </Style>
      </Hints>
    </APTSourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
