// The ranks of ParaView's MPI mode, as the team that Core works in.
#ifndef aptTeam_h
#define aptTeam_h

#include <aptcluster.h>

#include <stdexcept>
#include <string>

class vtkMultiProcessController;

namespace apt {

/// A sentence for the user. It ends the filter's work, and never leaves the filter.
struct Error : std::runtime_error {
  explicit Error(const std::string &sentence, bool knownToAll = false)
      : std::runtime_error(sentence), KnownToAll(knownToAll) {}
  bool KnownToAll; ///< every rank throws it at the same point
};

class Team {
public:
  /// A team of one, unless the pipeline asks for as many pieces as there are ranks.
  explicit Team(int pieces);
  Team(const Team &) = delete;
  Team &operator=(const Team &) = delete;

  int Rank() const { return this->Core.rank; }
  int Size() const { return this->Core.size; }

  /// Throws the lowest failing rank's error on all ranks. Every step that the ranks take together
  /// starts with this, so a rank that fails on its own calls it once more and none is left waiting.
  void Agree(const Error *failure = nullptr) const;
  bool Any(bool condition) const { return this->Sum(condition) > 0; }
  int64_t Sum(int64_t count) const;
  /// The sum of `count` over the lower ranks.
  int64_t Before(int64_t count) const;

  vtkMultiProcessController *Controller = nullptr; ///< null for a team of one
  aptc_team Core = {0, 1, nullptr, nullptr, nullptr};
  /// This rank's share of its host; of the memory, that in bytes which is free now.
  int Threads = 1;
  int64_t Memory() const { return aptc_available_memory(this->Sharing); }

private:
  int Sharing = 1; ///< ranks on this host
};

} // namespace apt
#endif
