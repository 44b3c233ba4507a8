// SPDX-License-Identifier: GPL-2.0
#include "table.h"

#include <string.h>

#include "output.h"

struct table table_new(const struct column *columns, size_t count)
{
	struct table table = { .columns = columns, .width = count };

	for (size_t i = 0; i < count; i++)
		table_add(&table, columns[i].heading);
	return table;
}

void table_add(struct table *table, const char *text)
{
	*array_add(&table->cells) = printable(text);
}

void table_finish(FILE *out, struct table *table)
{
	int *sizes = xcalloc(table->width, sizeof(*sizes));

	for (size_t i = 0; i < table->cells.count; i++) {
		int size = (int)strlen(table->cells.at[i]);

		if (size > sizes[i % table->width])
			sizes[i % table->width] = size;
	}
	for (size_t i = 0; i < table->cells.count; i++) {
		size_t column = i % table->width;
		bool last = column == table->width - 1;
		int size = table->columns[column].side == RIGHT ? sizes[column] :
			   last ? 0 : -sizes[column];

		fprintf(out, "%*s%s", size, table->cells.at[i], last ? "\n" : "  ");
	}
	free(sizes);
	free_names(&table->cells);
}
