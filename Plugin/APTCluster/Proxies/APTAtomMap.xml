<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <APTSourceProxy name="APTAtomMap" label="APT Atom Map" class="vtkAPTAtomMap"
        function="atom_map">
      <Documentation short_help="Shows the chosen ions, with the solvent thinned.">
        Shows the chosen ions, each thinned so that none hides the others. It is for looking only:
        analyses take its input.
      </Documentation>
      @Input@
      <StringVectorProperty name="IonInfo" information_only="1">
        <ArraySelectionInformationHelper attribute_name="Ion"/>
      </StringVectorProperty>
      <StringVectorProperty name="Ions" command="SetIonArrayStatus" clean_command="ClearIons"
          information_property="IonInfo" repeat_command="1" number_of_elements="0"
          number_of_elements_per_command="2" element_types="2 0">
        <ArraySelectionDomain name="array_list">
          <RequiredProperties>
            <Property name="IonInfo" function="ArrayList"/>
          </RequiredProperties>
        </ArraySelectionDomain>
        <Documentation>The ions to show.</Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="MostAtoms" command="SetMostAtoms"
          number_of_elements="1" default_values="@DEFAULT_SHOWN_ATOMS@">
        <IntRangeDomain name="range" min="1"/>
        <Documentation>How many atoms to show at most. The ions share them.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Cluster" command="SetCluster"
          number_of_elements="1" default_values="0">
        <IntRangeDomain name="range" min="0"/>
        <Documentation>
          On a clusterer's atoms, shows only the cluster of this number and what is around it.
        </Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="Margin" command="SetMargin"
          number_of_elements="1" default_values="@DEFAULT_SHOWN_MARGIN@" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>How much to show around that cluster, in nm.</Documentation>
      </DoubleVectorProperty>
      @Report@
      @Legend@
      <OutputPort index="0" name="Atoms" as="thinned"/>
      <Hints>
        <ShowInMenu category="Atom Probe"/>
        <Visibility replace_input="0"/>
        <Style port="0">
          <Display name="PointSize" value="2"/>
        </Style>
      </Hints>
    </APTSourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
