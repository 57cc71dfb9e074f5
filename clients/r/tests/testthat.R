library(testthat)
library(panelstream)
test_check("panelstream")
