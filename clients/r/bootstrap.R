stopifnot(system2("sh", "configure") == 0)
