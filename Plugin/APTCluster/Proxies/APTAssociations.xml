<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <APTSourceProxy name="APTAssociations" label="APT Associations" class="vtkAPTAssociations"
        function="associations">
      <Documentation short_help="Shows which elements gather.">
        Lists, for each element, how much more often than by chance it lies beside itself, and which
        others lie with it. That is a guide to choosing the solutes.
      </Documentation>
      @Input@
      @IncludeUnranged@
      @Report@
      @Legend@
      <OutputPort index="0" name="Associations" from="associations"/>
      <Hints>
        <ShowInMenu category="Atom Probe"/>
        <View type="SpreadSheetView"/>
      </Hints>
    </APTSourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
