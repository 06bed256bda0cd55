<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <APTSourceProxy name="APTLinks" label="APT Links" class="vtkAPTLinks"
        function="links">
      <Documentation short_help="Draws the links between all atoms.">
        Draws the links of a method as lines, and gives the distribution of their number per atom.
        Links through a periodic boundary are not drawn. A cutoff of 0 stands for 12 neighbours.
        Clip a large specimen first.
      </Documentation>
      @Input@
      @Method@
      @Cutoff@
      @IncludeUnranged@
      @Report@
      @Legend@
      <OutputPort index="0" name="Links" as="lines"/>
      <OutputPort index="1" name="Neighbour Counts" from="neighbours"/>
      <OutputPort index="2" name="Summary" from="summary"/>
      <Hints>
        <ShowInMenu category="Atom Probe"/>
        <View port="1" type="XYChartView"/>
        <View port="2" type="None"/>
        <Style port="1">
          <Display name="UseIndexForXAxis" value="0"/>
          <Display name="XArrayName" value="Neighbours"/>
          <View name="BottomAxisTitle" value="Linked neighbours"/>
          <View name="LeftAxisTitle" value="Share of the atoms"/>
          <Series name="Fraction" label="Atoms" colour="0.12 0.4 0.75"/>
        </Style>
      </Hints>
    </APTSourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
