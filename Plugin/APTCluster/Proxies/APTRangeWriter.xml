<ServerManagerConfiguration>
  <ProxyGroup name="writers">
    <WriterProxy name="APTRangeWriter" label="APT Range Writer" class="vtkAPTWriter"
        function="write_ranges"
        supports_parallel="1">
      <Documentation short_help="Writes RRNG.">Writes the ranges of the atoms alone.</Documentation>
      @Input@
      <StringVectorProperty name="FileName" command="SetRangeFileName"
          number_of_elements="1" panel_visibility="never">
        <Documentation>The RRNG file.</Documentation>
      </StringVectorProperty>
      <Hints>
        <Property name="Input" show="0"/>
        <Property name="FileName" show="0"/>
        <WriterFactory extensions="rrng" file_description="Atom probe ranges"/>
      </Hints>
    </WriterProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
