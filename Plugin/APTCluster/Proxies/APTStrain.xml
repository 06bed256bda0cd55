<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <APTSourceProxy name="APTStrain" label="APT Strain" class="vtkAPTStrain"
        function="strain">
      <Documentation short_help="Mimics local magnification.">
        Stretches and compresses each axis by turns, over the periodic box or else the bounds.
        StrainRegion counts the stretched axes: 0 is compressed and 3 expanded.
      </Documentation>
      @Input@
      <DoubleVectorProperty name="Strain" command="SetStrain"
          number_of_elements="1" default_values="@DEFAULT_STRAIN@">
        <Documentation>
          Delta: lengths change by the factors 1 + delta and 1 - delta. It must lie between -1 and 1.
        </Documentation>
      </DoubleVectorProperty>
      @Legend@
      <Hints>
        <ShowInMenu category="Atom Probe"/>
      </Hints>
    </APTSourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
