<ServerManagerConfiguration>
  <ProxyGroup name="sources">
    <APTSourceProxy name="APTTipSimulator" label="APT Tip Simulator" class="vtkAPTTipSimulator"
        function="simulate_tip">
      <Documentation short_help="Simulates a measured tip with a known truth.">
        A tip of a common material as an instrument sees it, with precipitates, grains, a boundary
        and dislocations. The advanced properties add other microstructures, and artefacts. The
        arrays PrecipitateId and TrueFeature hold the truth.
      </Documentation>
      <IntVectorProperty name="Material" command="SetMaterial"
          number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Reactor steel"/>
          <Entry value="1" text="Cu in Fe"/>
          <Entry value="2" text="Al-Mg-Si"/>
          <Entry value="3" text="Al-Zn-Mg"/>
          <Entry value="4" text="Fe-Cr"/>
          <Entry value="5" text="Oxide dispersion"/>
        </EnumerationDomain>
        <Documentation>Sets the lattice and the elements. The Report names the solutes.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="MatrixConcentration" command="SetMatrixConcentration"
          number_of_elements="1" default_values="0">
        <Documentation>
          The fraction of matrix atoms that are solutes. 0 takes the material's.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="MaterialPrecipitates" command="SetMaterialPrecipitates"
          number_of_elements="1" default_values="@DEFAULT_MATERIAL_PRECIPITATES@">
        <BooleanDomain name="bool"/>
        <Documentation>Includes the precipitates that are typical of the material.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="Precipitates" command="AddPrecipitates"
          clean_command="ClearPrecipitates" repeat_command="1" number_of_elements_per_command="6"
          argument_is_array="1" number_of_elements="0">
        <Hints>
          <ShowComponentLabels>
            <ComponentLabel component="0" label="Count"/>
            <ComponentLabel component="1" label="Radius"/>
            <ComponentLabel component="2" label="Spread"/>
            <ComponentLabel component="3" label="c/a"/>
            <ComponentLabel component="4" label="c_P"/>
            <ComponentLabel component="5" label="Site"/>
          </ShowComponentLabels>
        </Hints>
        <Documentation>
          A row for each further population: the count, the mean radius in nm, its relative
          spread, the aspect ratio, the concentration, and the site: 0 anywhere, 1 on the
          boundary, 2 on the dislocations, 3 in pairs.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Gap" command="SetGap"
          number_of_elements="1" default_values="@DEFAULT_GAP@" panel_visibility="advanced">
        <Documentation>
          The least distance between precipitates, and that within a pair, in nm.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="SecondGrainConcentration" command="SetSecondGrainConcentration"
          number_of_elements="1" default_values="0">
        <Documentation>
          The matrix concentration beyond the boundary. 0 keeps that of the first grain.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="BoundaryExcess" command="SetBoundaryExcess"
          number_of_elements="1" default_values="0">
        <Documentation>
          The boundary's Gibbsian excess, in solutes per square nm, detected or not. Below 0 the
          boundary is depleted. With 0 and no second grain there is no boundary.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="BoundaryTilt" command="SetBoundaryTilt"
          number_of_elements="1" default_values="@DEFAULT_BOUNDARY_TILT@" panel_visibility="advanced">
        <Documentation>
          The angle between the boundary's normal and the tip's axis, in degrees.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="Dislocations" command="SetDislocations"
          number_of_elements="1" default_values="0">
        <Documentation>How many lines cross the tip, in random directions.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="DislocationExcess" command="SetDislocationExcess"
          number_of_elements="1" default_values="@DEFAULT_DISLOCATION_EXCESS@">
        <Documentation>
          The solutes that each nm of a dislocation holds beyond the matrix's, detected or not.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Bow" command="SetBow"
          number_of_elements="1" default_values="@DEFAULT_BOW@" panel_visibility="advanced">
        <Documentation>
          How far the boundary and the dislocations bend over one radius of the tip, in nm.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="BurstShare" command="SetBurstShare"
          number_of_elements="1" default_values="0" panel_visibility="advanced">
        <Documentation>
          The share of solutes that bring one to three more ions of their kind along. These come
          next in the order of the atoms, and land within about 1 nm.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="SpinodalWavelength" command="SetSpinodalWavelength"
          number_of_elements="1" default_values="0" panel_visibility="advanced">
        <Documentation>
          Of two interwoven phases of equal volume, in nm. With 0 there is no spinodal.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="SpinodalConcentration" command="SetSpinodalConcentration"
          number_of_elements="1" default_values="0" panel_visibility="advanced">
        <Documentation>
          The fraction of solutes in the spinodal's rich phase. The matrix is the lean one.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="Loops" command="SetLoops"
          number_of_elements="1" default_values="0" panel_visibility="advanced">
        <Documentation>
          How many dislocation loops lie inside the tip. DislocationExcess decorates them.
        </Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="LoopDiameter" command="SetLoopDiameter"
          number_of_elements="1" default_values="@DEFAULT_LOOP_DIAMETER@" panel_visibility="advanced">
        <Documentation>The mean, in nm. Each loop has 0.6 to 1.4 times that.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="Poles" command="SetPoles"
          number_of_elements="1" default_values="0" panel_visibility="advanced">
        <Documentation>
          How many tubes of 1.5 nm radius run along the tip, in which half the atoms are lost and
          the solutes are enriched threefold.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="ZoneLines" command="SetZoneLines"
          number_of_elements="1" default_values="0" panel_visibility="advanced">
        <Documentation>
          How many sheets of 2 nm run through a pole and across the tip, with the losses and the
          enrichment of a pole.
        </Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="SkinConcentration" command="SetSkinConcentration"
          number_of_elements="1" default_values="0" panel_visibility="advanced">
        <Documentation>
          The fraction of solutes that is added at the side and the apex. It decays over 1.5 nm.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Wander" command="SetWander"
          number_of_elements="1" default_values="0" panel_visibility="advanced">
        <Documentation>
          The factor between the rich and the lean places of the matrix, which are about 25 nm
          apart. With 0 or 1 it is even.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Gradient" command="SetGradient"
          number_of_elements="1" default_values="0" panel_visibility="advanced">
        <Documentation>
          The factor by which the matrix changes from the apex to the base. With 0 or 1 it is
          even.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="BoundaryWidth" command="SetBoundaryWidth"
          number_of_elements="1" default_values="@DEFAULT_BOUNDARY_WIDTH@" panel_visibility="advanced">
        <Documentation>The standard deviation of the boundary's profile, in nm.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="LayerSpacing" command="SetLayerSpacing"
          number_of_elements="1" default_values="0" panel_visibility="advanced">
        <Documentation>
          The period of flat layers at the boundary's tilt, in nm. With 0 there are none.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="LayerThickness" command="SetLayerThickness"
          number_of_elements="1" default_values="0" panel_visibility="advanced">
        <Documentation>Of each layer, in nm. It must be below the spacing.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="LayerConcentration" command="SetLayerConcentration"
          number_of_elements="1" default_values="0" panel_visibility="advanced">
        <Documentation>The fraction of solutes in the layers.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Radius" command="SetRadius"
          number_of_elements="1" default_values="@DEFAULT_TIP_RADIUS@">
        <Documentation>
          Of the tip near its apex, in nm. The shank widens at 4 degrees.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Length" command="SetLength"
          number_of_elements="1" default_values="@DEFAULT_TIP_LENGTH@">
        <Documentation>Of the tip, in nm.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="DetectionEfficiency" command="SetDetectionEfficiency"
          number_of_elements="1" default_values="@DEFAULT_DETECTION_EFFICIENCY@">
        <Documentation>The fraction of atoms that are kept.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="LateralBlur" command="SetLateralBlur"
          number_of_elements="1" default_values="@DEFAULT_LATERAL_BLUR@" panel_visibility="advanced">
        <Documentation>The standard deviation of x and y, in nm.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="DepthBlur" command="SetDepthBlur"
          number_of_elements="1" default_values="@DEFAULT_DEPTH_BLUR@" panel_visibility="advanced">
        <Documentation>The standard deviation of z, in nm.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Magnification" command="SetMagnification"
          number_of_elements="1" default_values="@DEFAULT_MAGNIFICATION@" panel_visibility="advanced">
        <Documentation>
          The factor by which precipitates look wider across the tip. Below 1 they look too dense.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="RealisticMasses" command="SetRealisticMasses"
          number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>
          Gives the masses isotopes, charges, molecules, tails and a background, and ranges them
          from the elements. Otherwise each element has one exact mass.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Seed" command="SetSeed"
          number_of_elements="1" default_values="@DEFAULT_SEED@">
        <Documentation>The same seed gives the same tip.</Documentation>
      </IntVectorProperty>
      @Report@
      @Legend@
      <OutputPort index="0" name="Atoms" as="atoms"/>
      <OutputPort index="1" name="Precipitates" from="precipitates"/>
      <OutputPort index="2" name="Summary" from="summary" fields="loops"/>
      <Hints>
        <ShowInMenu category="Atom Probe"/>
        <View port="1" type="None"/>
        <View port="2" type="None"/>
      </Hints>
    </APTSourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
