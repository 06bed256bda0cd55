#include "aptTeam.h"

#include <vtkCommunicator.h>
#include <vtkMultiProcessController.h>
#include <vtkMultiProcessStream.h>
#include <vtksys/SystemInformation.hxx>

#include <algorithm>
#include <cstring>
#include <thread>
#include <vector>

namespace apt {
namespace {

constexpr int ExchangeTag = 0x415054;

void Reduce(void *data, int64_t *values, int64_t count, aptc_reduction reduction) {
  constexpr int64_t chunk = 1 << 15; // so that the copies take few fresh pages
  auto *controller = static_cast<vtkMultiProcessController *>(data);
  std::vector<long long> own, all(std::min(count, chunk));
  for (int64_t first = 0; first < count; first += chunk) {
    own.assign(values + first, values + std::min(count, first + chunk));
    controller->AllReduce(own.data(), all.data(), static_cast<vtkIdType>(own.size()),
                          reduction == APTC_REDUCE_SUM ? vtkCommunicator::SUM_OP
                                                       : vtkCommunicator::MAX_OP);
    std::copy_n(all.begin(), own.size(), values + first);
  }
}

// VTK's controller has no all-to-all. In round r, each rank meets the one whose number adds up to
// r with its own, and the lower of the two sends first.
void Exchange(void *data, const void *send, const int64_t *offsets, const int64_t *sent,
              void *receive, const int64_t *received) {
  auto *controller = static_cast<vtkMultiProcessController *>(data);
  const int rank = controller->GetLocalProcessId(), size = controller->GetNumberOfProcesses();
  std::vector<char *> places(size, static_cast<char *>(receive));
  for (int other = 1; other < size; other++)
    places[other] = places[other - 1] + received[other - 1];
  for (int round = 0; round < size; round++) {
    const int other = (round - rank + size) % size;
    const char *outgoing = static_cast<const char *>(send) + offsets[other];
    if (other == rank && sent[other])
      std::memcpy(places[other], outgoing, sent[other]);
    if (other > rank && sent[other])
      controller->Send(outgoing, sent[other], other, ExchangeTag);
    if (other != rank && received[other])
      controller->Receive(places[other], received[other], other, ExchangeTag);
    if (other < rank && sent[other])
      controller->Send(outgoing, sent[other], other, ExchangeTag);
  }
}

int RanksOnThisHost(vtkMultiProcessController *controller) {
  vtksys::SystemInformation system;
  const unsigned long long own = std::hash<std::string>()(system.GetHostname());
  std::vector<unsigned long long> hosts(controller->GetNumberOfProcesses());
  controller->AllGather(&own, hosts.data(), 1);
  return static_cast<int>(std::count(hosts.begin(), hosts.end(), own));
}

} // namespace

Team::Team(int pieces) : Threads(aptc_available_threads(0)) {
  auto *controller = vtkMultiProcessController::GetGlobalController();
  if (!controller || pieces < 2 || pieces != controller->GetNumberOfProcesses())
    return;
  this->Controller = controller;
  this->Core = {controller->GetLocalProcessId(), pieces, controller, Reduce, Exchange};
  this->Sharing = std::max(1, RanksOnThisHost(controller));
  const int cores = static_cast<int>(std::thread::hardware_concurrency());
  this->Threads = std::clamp(cores / this->Sharing, 1, this->Threads);
}

void Team::Agree(const Error *failure) const {
  int64_t lowest = failure ? this->Size() - this->Rank() : 0;
  if (this->Controller)
    Reduce(this->Controller, &lowest, 1, APTC_REDUCE_MAXIMUM);
  if (!lowest)
    return;
  vtkMultiProcessStream stream;
  if (failure)
    stream << std::string(failure->what());
  if (this->Controller)
    this->Controller->Broadcast(stream, this->Size() - static_cast<int>(lowest));
  std::string message;
  stream >> message;
  throw Error(message, true);
}

int64_t Team::Sum(int64_t count) const {
  this->Agree();
  if (this->Controller)
    Reduce(this->Controller, &count, 1, APTC_REDUCE_SUM);
  return count;
}

int64_t Team::Before(int64_t count) const {
  std::vector<int64_t> sums(this->Size(), 0);
  std::fill(sums.begin() + this->Rank() + 1, sums.end(), count);
  this->Agree();
  if (this->Controller)
    Reduce(this->Controller, sums.data(), this->Size(), APTC_REDUCE_SUM);
  return sums[this->Rank()];
}

} // namespace apt
