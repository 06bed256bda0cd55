<ServerManagerConfiguration>
  <ProxyGroup name="sources">
    <APTSourceProxy name="APTReader" label="APT Reader" class="vtkAPTReader"
        function="read">
      <Documentation short_help="Reads atom probe data.">
        Reads a reconstruction (POS, ePOS, APT, ATO, NXapm, pyccapt or a text table) and ranges its
        ions. The atoms have the arrays MassToCharge and Ion.
      </Documentation>
      <StringVectorProperty name="FileName" command="AddFileName"
          clean_command="RemoveAllFileNames" repeat_command="1" number_of_elements="1">
        <FileListDomain name="files"/>
        <Documentation>The reconstruction. Several files are time steps.</Documentation>
      </StringVectorProperty>
      <DoubleVectorProperty name="TimestepValues" information_only="1" repeatable="1">
        <TimeStepsInformationHelper/>
        <Documentation>With several files, the number of each, from 0.</Documentation>
      </DoubleVectorProperty>
      <StringVectorProperty name="RangeFile" command="SetRangeFile"
          number_of_elements="1" default_values="">
        <FileListDomain name="files"/>
        <Hints>
          <FileChooser extensions="rrng rng env nxs h5 hdf5 RRNG RNG ENV" file_description="Range files"/>
        </Hints>
        <Documentation>
          An RRNG, RNG, ENV or NXapm file. If this is empty, the reader takes the range file beside the
          data that has the same name, or the only one there.
        </Documentation>
      </StringVectorProperty>
      @Elements@
      <IntVectorProperty name="Stride" command="SetStride"
          number_of_elements="1" default_values="1">
        <IntRangeDomain name="range" min="1"/>
        <Documentation>
          Reads only every n-th ion, for a quick look at a huge file. Set it back to 1 before
          clustering.
        </Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="Scale" command="SetScale"
          number_of_elements="1" default_values="1">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>
          Multiplies the positions, for a file in the wrong unit: 0.1 for a POS file in angstrom, and
          10 for an ATO file in nm.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Crop" command="SetCrop"
          number_of_elements="6" default_values="0 0 0 0 0 0" panel_visibility="advanced">
        <Documentation>
          Keeps the ions within these lowest and highest x, y and z, in nm. All zeros keep every ion.
        </Documentation>
      </DoubleVectorProperty>
      <StringVectorProperty name="Columns" command="SetColumns"
          number_of_elements="1" default_values="">
        <Documentation>
          The columns of a table that hold x, y, z and the mass, each by its name or by its number
          from 1, as in "2, 3, 4, mc". If this is empty, the reader recognises them.
        </Documentation>
      </StringVectorProperty>
      <StringVectorProperty name="FieldInfo" information_only="1">
        <ArraySelectionInformationHelper attribute_name="Field"/>
      </StringVectorProperty>
      <StringVectorProperty name="ExtraFields" command="SetFieldArrayStatus"
          information_property="FieldInfo" repeat_command="1" number_of_elements="0"
          number_of_elements_per_command="2" element_types="2 0">
        <ArraySelectionDomain name="array_list">
          <RequiredProperties>
            <Property name="FieldInfo" function="ArrayList"/>
          </RequiredProperties>
        </ArraySelectionDomain>
        <Documentation>
          What else the file holds for each ion, such as time of flight or detector position.
        </Documentation>
      </StringVectorProperty>
      @Report@
      @Legend@
      <Hints>
        <ShowInMenu category="Atom Probe"/>
        <ReaderFactory file_description="Atom probe data"
          extensions="pos epos apt ato nxs h5 hdf5 csv txt tsv xyz dat POS EPOS APT ATO NXS H5 HDF5 CSV TXT TSV XYZ DAT ePOS Pos Epos Apt"/>
      </Hints>
    </APTSourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
