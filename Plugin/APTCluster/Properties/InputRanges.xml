<StringVectorProperty name="InputRanges" command="GetInputRanges" information_only="1"
    panel_visibility="never">
  <StringArrayHelper/>
</StringVectorProperty>
