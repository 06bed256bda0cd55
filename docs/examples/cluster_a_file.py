"""pvbatch cluster_a_file.py DATA SOLUTE OUTPUT.csv: a row for each cluster.

For example: pvbatch docs/examples/cluster_a_file.py Data/sample.pos Cu clusters.csv
"""
import sys

from paraview import simple

data, solute, table = sys.argv[1:]
atoms = simple.APTReader(FileName=data)  # takes the range file beside the data
clusterer = simple.APTClusterer(Input=atoms, Solutes=[solute])
clusterer.UpdatePipeline()
print(clusterer.Report)
if not clusterer.GetDataInformation().GetNumberOfPoints():
    sys.exit(1)  # after an error the outputs are empty, but ParaView would still exit 0
simple.SaveData(table, proxy=simple.OutputPort(clusterer, 1), Precision=8)
