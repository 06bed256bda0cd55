<StringVectorProperty name="Abundances" command="GetAbundances" information_only="1"
    number_of_elements="1" default_values="" panel_visibility="default">
  <SimpleStringInformationHelper/>
  <Hints>
    <Widget type="multi_line"/>
  </Hints>
  <Documentation>Each ion's share of the ranged ones, from a sample of the input.</Documentation>
</StringVectorProperty>
