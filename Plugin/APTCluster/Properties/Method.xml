<IntVectorProperty name="Method" command="SetMethod"
    number_of_elements="1" default_values="0">
  <EnumerationDomain name="enum">
    <Entry value="0" text="kMCN"/>
    <Entry value="1" text="kVCN"/>
    <Entry value="2" text="DBSCAN"/>
  </EnumerationDomain>
  <Documentation>
    How separation is measured. kMCN: by rank among all atoms, which density artefacts do not
    change. kVCN: by rank in Voronoi shells; much slower. DBSCAN: in nm.
  </Documentation>
</IntVectorProperty>
<IntVectorProperty name="Symmetrization" command="SetSymmetrization"
    number_of_elements="1" default_values="0" panel_visibility="advanced">
  <EnumerationDomain name="enum">
    <Entry value="0" text="Arithmetic"/>
    <Entry value="1" text="Geometric"/>
    <Entry value="2" text="Harmonic"/>
    <Entry value="3" text="Minimum"/>
    <Entry value="4" text="Maximum"/>
  </EnumerationDomain>
  <Hints>
    <PropertyWidgetDecorator type="GenericDecorator" mode="visibility"
                             property="Method" values="0 1"/>
  </Hints>
  <Documentation>How the two ranks of a pair of atoms become one distance.</Documentation>
</IntVectorProperty>
<IntVectorProperty name="Iterations" command="SetIterations"
    number_of_elements="1" default_values="0" panel_visibility="advanced">
  <IntRangeDomain name="range" min="0"/>
  <Hints>
    <PropertyWidgetDecorator type="GenericDecorator" mode="visibility"
                             property="Method" values="0 1"/>
  </Hints>
  <Documentation>
    How often the neighbours are ranked anew by their coordination distance. Each time evens out
    the number of links. This needs the links of all atoms, and so much more time and memory.
  </Documentation>
</IntVectorProperty>
