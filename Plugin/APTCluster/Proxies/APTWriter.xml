<ServerManagerConfiguration>
  <ProxyGroup name="writers">
    <WriterProxy name="APTWriter" label="APT Writer" class="vtkAPTWriter"
        function="write_pos" supports_parallel="1">
      <Documentation short_help="Writes POS with RRNG.">
        Writes the atoms as a POS file, and their ranges as an RRNG file of the same name.
      </Documentation>
      @Input@
      <StringVectorProperty name="FileName" command="SetFileName"
          number_of_elements="1" panel_visibility="never">
        <Documentation>The POS file.</Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="Content" command="SetContent"
          number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="All ions"/>
          <Entry value="1" text="Clustered ions"/>
          <Entry value="2" text="Cluster index"/>
        </EnumerationDomain>
        <Documentation>
          Which ions to write. The last two are IVAS's cluster POS and indexed POS, where the fourth
          value is the cluster's number.
        </Documentation>
      </IntVectorProperty>
      <Hints>
        <Property name="Input" show="0"/>
        <Property name="FileName" show="0"/>
        <WriterFactory extensions="pos" file_description="Atom probe POS with RRNG"/>
      </Hints>
    </WriterProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
