"""The part that runs inside pvbatch, on rank 0. Only this may import ParaView."""
