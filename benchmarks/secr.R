# The CPU seconds of one call of secr.fit, on one thread and with its default mask.
# Arguments: the capture file, the trap file, the buffer, and any formulas. In these, sex stands for
# a mixture whose classes are known.
suppressPackageStartupMessages(library(secr))
words <- commandArgs(TRUE)
model <- lapply(sub("sex", "h2", words[-(1:3)]), as.formula)
by_sex <- any(grepl("sex", words[-(1:3)]))
captures <- read.capthist(words[1], words[2], detector = "multi", verify = FALSE)
time <- system.time(secr.fit(
  captures, model = model, buffer = as.numeric(words[3]), detectfn = "HHN",
  hcov = if (by_sex) names(covariates(captures))[1], ncores = 1, trace = FALSE
))
cat(sum(time[c("user.self", "sys.self")]))
