<DoubleVectorProperty name="LinkCutoff" command="SetLinkCutoff"
    number_of_elements="1" default_values="0" panel_visibility="advanced">
  <DoubleRangeDomain name="range" min="0"/>
  <Documentation>
    The cutoff for joining cores and border solutes, in the unit of the method. 0 takes the cutoff
    itself.
  </Documentation>
</DoubleVectorProperty>
<IntVectorProperty name="MinimumSize" command="SetMinimumSize" keyword="min_size"
    number_of_elements="1" default_values="0">
  <IntRangeDomain name="range" min="0"/>
  <Documentation>
    Clusters of fewer solutes are dropped. 0 chooses the size from what randomly relabelled atoms
    give.
  </Documentation>
</IntVectorProperty>
<IntVectorProperty name="ScoreRegion" command="SetScoreRegion"
    number_of_elements="1" default_values="@DEFAULT_SCORE_REGION@" panel_visibility="advanced">
  <EnumerationDomain name="enum">
    <Entry value="-1" text="All"/>
    <Entry value="0" text="Compressed"/>
    <Entry value="1" text="One axis stretched"/>
    <Entry value="2" text="Two axes stretched"/>
    <Entry value="3" text="Expanded"/>
  </EnumerationDomain>
  <Documentation>
    For a simulated alloy after APT Strain: the kind of region whose clusters are scored against
    the truth.
  </Documentation>
</IntVectorProperty>
