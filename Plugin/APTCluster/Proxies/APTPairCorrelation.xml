<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <APTSourceProxy name="APTPairCorrelation" label="APT Pair Correlation" class="vtkAPTPairCorrelation"
        function="pair_correlation">
      <Documentation short_help="Shows how partners gather around solutes.">
        Counts the partners at each distance from a solute, over what a random labelling of the same
        positions gives, so that the specimen's shape and density cancel. It also gives the distance
        to each solute's k-th nearest partner, measured and random.
      </Documentation>
      @Input@
      @Solutes@
      <StringVectorProperty name="PartnerInfo" information_only="1">
        <ArraySelectionInformationHelper attribute_name="Partner"/>
      </StringVectorProperty>
      <StringVectorProperty name="Partners" command="SetPartnerArrayStatus" clean_command="ClearPartners"
          information_property="PartnerInfo" repeat_command="1" number_of_elements="0"
          number_of_elements_per_command="2" element_types="2 0">
        <ArraySelectionDomain name="array_list">
          <RequiredProperties>
            <Property name="PartnerInfo" function="ArrayList"/>
          </RequiredProperties>
        </ArraySelectionDomain>
        <Documentation>The atoms to count around the solutes. With none, the solutes themselves.</Documentation>
      </StringVectorProperty>
      <DoubleVectorProperty name="BinWidth" command="SetBinWidth"
          number_of_elements="1" default_values="@DEFAULT_PAIR_BIN_WIDTH@">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>The width of a bin in both charts, in nm.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="MaximumDistance" command="SetMaximumDistance"
          number_of_elements="1" default_values="@DEFAULT_PAIR_DISTANCE@">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>How far the ratio goes, in nm. The time grows with its cube.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="Order" command="SetOrder" keyword="k"
          number_of_elements="1" default_values="@DEFAULT_PAIR_ORDER@">
        <IntRangeDomain name="range" min="1"/>
        <Documentation>Which nearest partner the histogram is of.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Centres" command="SetCentres"
          number_of_elements="1" default_values="@DEFAULT_PAIR_CENTRES@" panel_visibility="advanced">
        <IntRangeDomain name="range" min="100"/>
        <Documentation>
          Where the solutes are more than this, about so many are drawn at random as centres. The
          errors allow for that.
        </Documentation>
      </IntVectorProperty>
      @Seed@
      @Report@
      @Legend@
      <OutputPort index="0" name="Pair Correlation" from="pairs"/>
      <OutputPort index="1" name="Neighbours" from="neighbours"/>
      <Hints>
        <ShowInMenu category="Atom Probe"/>
        <View port="0" type="XYChartView"/>
        <View port="1" type="XYChartView"/>
        <Style port="0">
          <Display name="UseIndexForXAxis" value="0"/>
          <Display name="XArrayName" value="Distance"/>
          <View name="BottomAxisTitle" value="Distance (nm)"/>
          <View name="LeftAxisTitle" value="Partners, over a random labelling"/>
          <Series name="Ratio" label="Measured" colour="0.12 0.4 0.75" low="Low" high="High"/>
          <Series name="Random" label="Random labelling" colour="0.35 0.35 0.35" dashed="1"/>
        </Style>
        <Style port="1">
          <Display name="UseIndexForXAxis" value="0"/>
          <Display name="XArrayName" value="Distance"/>
          <View name="BottomAxisTitle" value="Distance to the k-th nearest partner (nm)"/>
          <View name="LeftAxisTitle" value="Solutes per bin"/>
          <Series name="Measured" label="Measured" colour="0.12 0.4 0.75" low="Low" high="High"/>
          <Series name="Random" label="Random labelling" colour="0.35 0.35 0.35" dashed="1"/>
        </Style>
      </Hints>
    </APTSourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
