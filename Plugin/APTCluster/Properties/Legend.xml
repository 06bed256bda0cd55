<StringVectorProperty name="Legend" command="GetLegend" information_only="1" is_internal="1">
  <StringArrayHelper/>
</StringVectorProperty>
