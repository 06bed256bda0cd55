<StringVectorProperty name="Report" command="GetReport" information_only="1"
    number_of_elements="1" default_values="" panel_visibility="default">
  <SimpleStringInformationHelper/>
  <Hints>
    <Widget type="multi_line"/>
  </Hints>
  <Documentation>The main results and the warnings of the last run.</Documentation>
</StringVectorProperty>
