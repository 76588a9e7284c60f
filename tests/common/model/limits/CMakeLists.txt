minlp_add_tests(limits minlp_common)
