# SPDX-License-Identifier: GPL-2.0
PROGRAMS := blkview
LIB_SRCS := $(filter-out blkview.c,$(wildcard *.c))
MANPAGES := blkview.1
USES := libtrace
LIBS := -lm

# The page's script, in the order in which its parts are joined.
SCRIPT := $(addprefix page/,format.js ranges.js data.js explain.js paint.js lanes.js charts.js \
	pane.js details.js main.js)

include ../common.mk
include ../libtrace/fuzz.mk

# html.c has the assembler include these, which the compiler's dependency lists do not show.
$(OBJ)/html.o: page/style.css page/body.html $(OBJ)/page.js
$(OBJ)/html.o: private COMPILE += -Wa,-I$(OBJ)

$(OBJ)/page.js: $(SCRIPT)
	@mkdir -p $(@D)
	$(Q)cat $^ >$@
