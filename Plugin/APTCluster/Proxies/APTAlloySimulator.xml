<ServerManagerConfiguration>
  <ProxyGroup name="sources">
    <APTSourceProxy name="APTAlloySimulator" label="APT Alloy Simulator" class="vtkAPTAlloySimulator"
        function="simulate_alloy">
      <Documentation short_help="Simulates an alloy with known precipitates.">
        A periodic fcc Al-Cu alloy with precipitates, detection loss and finite resolution. The
        array PrecipitateId holds the truth, against which APT Clusterer scores itself.
      </Documentation>
      <IntVectorProperty name="Cells" command="SetCells"
          number_of_elements="3" default_values="@DEFAULT_CELLS@">
        <IntRangeDomain name="range" min="1 1 1"/>
        <Documentation>Unit cells along x, y and z. Each has four sites.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="LatticeConstant" command="SetLatticeConstant"
          number_of_elements="1" default_values="@DEFAULT_LATTICE_CONSTANT@">
        <Documentation>L, in nm.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="MatrixConcentration" command="SetMatrixConcentration"
          number_of_elements="1" default_values="@DEFAULT_MATRIX_CONCENTRATION@">
        <Documentation>c_M: the fraction of matrix atoms that are Cu.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Precipitates" command="AddPrecipitates"
          clean_command="ClearPrecipitates" repeat_command="1" number_of_elements_per_command="4"
          number_of_elements="4" default_values="@DEFAULT_POPULATION@">
        <Hints>
          <ShowComponentLabels>
            <ComponentLabel component="0" label="n_P"/>
            <ComponentLabel component="1" label="c_P"/>
            <ComponentLabel component="2" label="c/a"/>
            <ComponentLabel component="3" label="Share"/>
          </ShowComponentLabels>
        </Hints>
        <Documentation>
          A row for each population: the mean number of detected solutes in a precipitate, their
          concentration, the aspect ratio, and the share of all solutes. With c_M = 0, shares that add
          up to 1 fill a tenth of the box.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="DetectionEfficiency" command="SetDetectionEfficiency"
          number_of_elements="1" default_values="@DEFAULT_DETECTION_EFFICIENCY@">
        <Documentation>The fraction of atoms that are kept.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Resolution" command="SetResolution"
          number_of_elements="1" default_values="@DEFAULT_RESOLUTION@">
        <Documentation>
          Lambda, in lattice constants. Each coordinate is blurred with a standard deviation of half of
          this.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="CorrelatedLoss" command="SetCorrelatedLoss"
          number_of_elements="1" default_values="@DEFAULT_CORRELATED_LOSS@" panel_visibility="advanced">
        <IntRangeDomain name="range" min="1"/>
        <Documentation>Chi: how many neighbouring sites are lost together.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Seed" command="SetSeed"
          number_of_elements="1" default_values="@DEFAULT_SEED@">
        <Documentation>The same seed gives the same alloy, on any machine.</Documentation>
      </IntVectorProperty>
      @Report@
      @Legend@
      <Hints>
        <ShowInMenu category="Atom Probe"/>
      </Hints>
    </APTSourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
