<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <APTSourceProxy name="APTResultTable" label="APT Result Table" class="vtkAPTResultTable"
        function="result_table">
      <Documentation short_help="Shows a further table of the clusterer.">
        Takes the atoms of an APT Clusterer, and shows one of its tables that has no port.
      </Documentation>
      @Input@
      <StringVectorProperty name="Table" command="SetTableName"
          number_of_elements="1" default_values="completeness">
        <StringListDomain name="list">
          <String value="completeness"/>
          <String value="lines"/>
          <String value="rejected"/>
        </StringListDomain>
        <Documentation>
          The completeness is the share of planted precipitates that is found, by their radius. The
          lines are the compositions by distance from each line, loop and pole. The rejected are the
          candidates for features and clusters that came nearest to being kept, with the reasons.
        </Documentation>
      </StringVectorProperty>
      @Report@
      @Legend@
      <OutputPort index="0" name="Table" from="table"/>
      <Hints>
        <ShowInMenu category="Atom Probe"/>
        <View port="0" type="XYChartView" needs="Found" with="XYChartView"
              without="SpreadSheetView"/>
        <Style port="0">
          <Display name="UseIndexForXAxis" value="0"/>
          <Display name="XArrayName" value="Radius"/>
          <View name="BottomAxisTitle" value="Radius (nm)"/>
          <View name="LeftAxisTitle" value="Share that is found"/>
          <Series name="Found" label="Found" colour="0.12 0.4 0.75"/>
        </Style>
      </Hints>
    </APTSourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
