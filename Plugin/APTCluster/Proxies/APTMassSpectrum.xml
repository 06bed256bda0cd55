<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <APTSourceProxy name="APTMassSpectrum" label="APT Mass Spectrum" class="vtkAPTMassSpectrum"
        function="mass_spectrum">
      <Documentation short_help="Shows the mass spectrum and the composition.">
        A histogram of the mass-to-charge ratios, with the ranges in the colours of their ions,
        and its fit by natural isotopes. Black dots mark their lines, and red ones the peaks that
        ions share. The composition is given as ranged, less the background, and resolved.
      </Documentation>
      @Input@
      <DoubleVectorProperty name="BinWidth" command="SetBinWidth"
          number_of_elements="1" default_values="@DEFAULT_BIN_WIDTH@">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>The width of a bin, in Da.</Documentation>
      </DoubleVectorProperty>
      @InputRanges@
      @Report@
      @Legend@
      <OutputPort index="0" name="Spectrum" from="spectrum"/>
      <OutputPort index="1" name="Ions" from="ions"/>
      <OutputPort index="2" name="Elements" from="elements"/>
      <OutputPort index="3" name="Ranges" from="ranges"/>
      <OutputPort index="4" name="Peaks" from="peaks"/>
      <Hints>
        <ShowInMenu category="Atom Probe"/>
        <Visibility replace_input="0"/>
        <View port="0" type="XYChartView"/>
        <View port="1" type="None"/>
        <View port="2" type="None"/>
        <View port="3" type="None"/>
        <View port="4" type="None"/>
        <Style port="0">
          <Display name="UseIndexForXAxis" value="0"/>
          <Display name="XArrayName" value="MassToCharge"/>
          <View name="LeftAxisLogScale" value="1"/>
          <View name="BottomAxisTitle" value="Mass-to-charge ratio (Da)"/>
          <View name="LeftAxisTitle" value="Ions per bin"/>
          <LegendSeries suffix=" ions"/>
          <View name="ShowLegend" value="0"/>
          <RangeBands/>
          <Series name="Background" colour="0 0 0"/>
          <Series name="Fit" colour="0.25 0.25 0.25" thin="1"/>
          <Series name="Isotopes" colour="0 0 0" dots="5"/>
          <Series name="Overlaps" colour="0.85 0.2 0.15" dots="9"/>
        </Style>
      </Hints>
    </APTSourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
