<StringVectorProperty name="Legend" command="GetLegend" information_only="1" panel_visibility="never">
  <StringArrayHelper/>
</StringVectorProperty>
<StringVectorProperty name="SeriesLegend" command="GetSeriesLegend" information_only="1"
    panel_visibility="never">
  <StringArrayHelper/>
</StringVectorProperty>
