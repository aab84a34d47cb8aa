# The CPU seconds of one call of openCR.fit with normal movement, on one thread.
# Arguments: the capture file, the trap file and the buffer. The mask is coarse, which favours it.
suppressPackageStartupMessages(library(openCR))
words <- commandArgs(TRUE)
captures <- read.capthist(words[1], words[2], detector = "multi", verify = FALSE)
mask <- make.mask(traps(captures)[[1]], buffer = as.numeric(words[3]), type = "trapbuffer", nx = 32)
time <- system.time(
  openCR.fit(captures, type = "JSSAsecrf", mask = mask, movementmodel = "BVN", ncores = 1)
)
cat(sum(time[c("user.self", "sys.self")]))
