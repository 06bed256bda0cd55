/**
 * @class vtkAPTAlgorithm
 * @brief What all atom probe algorithms share: errors, progress, MPI, and the panel's report.
 *
 * A failure gives one error, on rank 0, and empty outputs on all ranks. Properties start at 0:
 * their defaults are Core's, and come through the proxy.
 */
#ifndef vtkAPTAlgorithm_h
#define vtkAPTAlgorithm_h

#include "APTClusterFiltersModule.h"

#include <vtkNew.h>
#include <vtkPolyDataAlgorithm.h>
#include <vtkStringArray.h>

#ifndef __VTK_WRAP__
#include "aptInput.h"

#include <functional>
#endif

class APTCLUSTERFILTERS_EXPORT vtkAPTAlgorithm : public vtkPolyDataAlgorithm {
public:
  vtkTypeMacro(vtkAPTAlgorithm, vtkPolyDataAlgorithm);

  /// The warnings and the main results of the last run, as text.
  const char *GetReport() { return this->ReportText.c_str(); }
  /// An array's name, and then the label and the red, green and blue of each value from 0 on.
  vtkStringArray *GetLegend() { return this->Legend; }
  /// The same for the series of a chart, with an empty name.
  vtkStringArray *GetSeriesLegend() { return this->SeriesLegend; }
  /// The input's ranges, as rows of low, high and ion.
  vtkStringArray *GetInputRanges();
  /// The shares of the input's ions, roughly.
  const char *GetAbundances();

  /// An aborted run is repeated at the next update. One that goes through several ports or views
  /// would undo the abort, and so holds it: with 1 before, and -1 afterwards.
  void HoldAbort(int change);
  bool WasAborted() const { return this->Aborted; }

#ifndef __VTK_WRAP__
  int ComputePipelineMTime(vtkInformation *, vtkInformationVector **, vtkInformationVector *, int,
                           vtkMTimeType *) override;

protected:
  enum Output { Atoms, Table, Polyhedra };
  vtkAPTAlgorithm(int inputs, std::vector<Output> outputs);

  /// One execution.
  struct Run {
    vtkPointSet *Input;
    vtkInformationVector *Outputs;
    int Piece, Pieces;
    const apt::Team &Team;

    vtkPolyData *Atoms(int port) const;
    /// Tables are on rank 0 only, so that ParaView does not repeat their rows.
    void SetTable(int port, const apt::Report &report, const char *name) const;
  };
  /// Throws apt::Error.
  virtual void Execute(const Run &run) = 0;
  /// The same, but a failure on one rank is thrown on all.
  void ExecuteTogether(Run &run, vtkDataObject *input);

  /// Calls Core on all ranks, passes its digest and warnings on, and throws its failure.
  apt::Report Call(const Run &run,
                   const std::function<aptc_status(aptc_context *, aptc_report **)> &work);
  /// Rows of low, high and ion, for the masses of elements that are listed as in "Fe, Ni".
  std::vector<std::string> FindRanges(const Run &run, vtkDataArray *masses,
                                      const std::string &elements);
  /// Shows the progress; false means that the user has aborted.
  bool Continue(const char *stage, double fraction);

  void Say(const std::string &line);
  void Warn(const std::string &sentence);
  void SetLegend(const char *array, const std::vector<apt::LegendEntry> &entries);
  void SetSeries(const std::vector<apt::LegendEntry> &entries);

  /// As far as the pipeline has made them; or null.
  vtkPointSet *InputAtoms();

  /// Whether `Ion` of the input is compared with its masses and ranges, and mended.
  bool ReadsIons = true;
  apt::Input CheckedInput;

  int FillInputPortInformation(int port, vtkInformation *info) override;
  int FillOutputPortInformation(int port, vtkInformation *info) override;
  int RequestInformation(vtkInformation *, vtkInformationVector **,
                         vtkInformationVector *) override;
  int RequestUpdateExtent(vtkInformation *, vtkInformationVector **,
                          vtkInformationVector *) override;
  int RequestData(vtkInformation *, vtkInformationVector **, vtkInformationVector *) override;

private:
  std::vector<Output> OutputKinds;
  std::vector<std::string> Warnings;
#endif

private:
  bool Aborted = false;
  int AbortHolds = 0;
  std::string ReportText, Abundances;
  vtkNew<vtkStringArray> Legend, SeriesLegend, InputRanges;
};

#endif
