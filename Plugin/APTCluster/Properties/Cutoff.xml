<DoubleVectorProperty name="CoordinationCutoff" command="SetCoordinationCutoff" keyword="z0"
    number_of_elements="1" default_values="0">
  <DoubleRangeDomain name="range" min="0"/>
  <Hints>
    <PropertyWidgetDecorator type="GenericDecorator" mode="visibility"
                             property="Method" values="0 1"/>
  </Hints>
  <Documentation>
    z0: two atoms are linked if the mean of their ranks, as seen from each other, is at most this.
    0 chooses it.
  </Documentation>
</DoubleVectorProperty>
<DoubleVectorProperty name="DistanceCutoff" command="SetDistanceCutoff" keyword="dc"
    number_of_elements="1" default_values="0">
  <DoubleRangeDomain name="range" min="0"/>
  <Hints>
    <PropertyWidgetDecorator type="GenericDecorator" mode="visibility"
                             property="Method" values="2"/>
  </Hints>
  <Documentation>
    d_c: two atoms are linked if they are at most this many nm apart. 0 chooses it.
  </Documentation>
</DoubleVectorProperty>
