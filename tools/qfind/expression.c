// SPDX-License-Identifier: GPL-2.0
/* find's operators, by recursive descent. */
#include <string.h>

#include "qfind.h"

/* Bounds the recursion, in parsing and in evaluating. */
#define MAX_WORDS	10000

static struct term terms[2 * MAX_WORDS];
static size_t term_count;

static bool negation(const struct term *term, struct subject *subject)
{
	return !term->left->holds(term->left, subject);
}

static bool both(const struct term *term, struct subject *subject)
{
	return term->left->holds(term->left, subject) && term->right->holds(term->right, subject);
}

static bool either(const struct term *term, struct subject *subject)
{
	return term->left->holds(term->left, subject) || term->right->holds(term->right, subject);
}

static struct term *new_term(bool (*holds)(const struct term *, struct subject *),
			     const struct term *left, const struct term *right)
{
	terms[term_count] = (struct term){ .holds = holds, .left = left, .right = right };
	return &terms[term_count++];
}

static bool is(const char *word, const char *spelling, const char *other)
{
	return word && (!strcmp(word, spelling) || (other && !strcmp(word, other)));
}

static bool take(char ***words, const char *spelling, const char *other)
{
	if (!is(**words, spelling, other))
		return false;
	++*words;
	return true;
}

static bool ends_conjunction(const char *word)
{
	return !word || is(word, ")", NULL) || is(word, "-o", "-or");
}

static const struct term *parse_alternatives(char ***words);

static const struct term *parse_operand(char ***words)
{
	const struct term *inner;
	struct term *primary;

	if (!**words)
		cli_fail((*words)[-1], "an expression must follow");
	if (ends_conjunction(**words) || is(**words, "-a", "-and"))
		cli_fail(**words, "an expression must come before it");
	if (take(words, "!", "-not"))
		return new_term(negation, parse_operand(words), NULL);
	if (take(words, "(", NULL)) {
		inner = parse_alternatives(words);
		if (!take(words, ")", NULL))
			cli_fail(NULL, "a '(' is never closed");
		return inner;
	}
	primary = new_term(NULL, NULL, NULL);
	primary_parse(primary, words);
	return primary;
}

static const struct term *parse_conjunction(char ***words)
{
	const struct term *term = parse_operand(words);

	while (take(words, "-a", "-and") || !ends_conjunction(**words))
		term = new_term(both, term, parse_operand(words));
	return term;
}

static const struct term *parse_alternatives(char ***words)
{
	const struct term *term = parse_conjunction(words);

	while (take(words, "-o", "-or"))
		term = new_term(either, term, parse_conjunction(words));
	return term;
}

const struct term *expression_parse(char **words)
{
	const struct term *term;

	for (size_t i = 0; words[i]; i++)
		if (i == MAX_WORDS)
			cli_fail(NULL, "the expression has more than %d words", MAX_WORDS);
	if (!*words)
		return NULL;
	term = parse_alternatives(&words);
	if (*words)
		cli_fail(NULL, "a ')' closes nothing");
	return term;
}
