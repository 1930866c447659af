from o2pdb.demo import benchmark_lanes


def test_the_kernels_that_are_timed_can_be_called():
    for call in benchmark_lanes._calls().values():
        call()
