minlp_add_tests(quadratic minlp_app)
