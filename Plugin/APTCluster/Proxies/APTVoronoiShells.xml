<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <APTSourceProxy name="APTVoronoiShells" label="APT Voronoi Shells" class="vtkAPTVoronoiShells"
        function="voronoi_shells">
      <Documentation short_help="Shows the Voronoi shells around an atom.">
        Numbers the neighbours of one atom by Voronoi shell and solid angle, and gives their cells
        as polyhedra. It can also measure the cell of every atom.
      </Documentation>
      @Input@
      <IntVectorProperty name="Atom" command="SetAtom"
          number_of_elements="1" default_values="@DEFAULT_SHELL_ATOM@">
        <Documentation>
          The index of the central atom, as the spreadsheet or Hover Points On shows it. -1 takes
          the atom nearest the middle.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Shells" command="SetShells"
          number_of_elements="1" default_values="@DEFAULT_SHELLS@">
        <IntRangeDomain name="range" min="0" max="20"/>
        <Documentation>How many shells to show.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="CellMeasures" command="SetCellMeasures"
          number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>
          Gives every atom CellVolume (cubic nm), Faces, and Surface, which is 1 where the cell had to
          be bounded.
        </Documentation>
      </IntVectorProperty>
      @IncludeUnranged@
      @Report@
      @Legend@
      <OutputPort index="0" name="Atoms" as="labelled"/>
      <OutputPort index="1" name="Cells" as="cells"/>
      <Hints>
        <ShowInMenu category="Atom Probe"/>
        <Style port="1">
          <Display name="Representation" value="Surface With Edges"/>
          <Display name="Opacity" value="0.45"/>
        </Style>
        <Style port="0">
          <Display name="Opacity" value="0.3"/>
        </Style>
      </Hints>
    </APTSourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
