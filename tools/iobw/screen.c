// SPDX-License-Identifier: GPL-2.0
#include "screen.h"

#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include "alloc.h"

/* The alternate screen, the cursor, and wrapping of long lines */
#define TAKE_SCREEN	"\033[?1049h\033[?25l\033[?7l"
#define GIVE_SCREEN	"\033[?7h\033[?25h\033[?1049l"
#define HOME		"\033[H"
#define CLEAR_LINE	"\033[2K"
#define CLEAR_REST	"\033[J"

#define NS_PER_S	1000000000
#define DEFAULT_ROWS	24

static const int signals[] = { SIGWINCH, SIGTSTP, SIGHUP, SIGINT, SIGQUIT, SIGTERM };

static volatile sig_atomic_t caught;
/* The signals are blocked but for the wait, so that none can come just before it. */
static sigset_t waiting_mask;
static struct termios saved_keyboard;
static bool has_keyboard;

static void take_terminal(void)
{
	has_keyboard = !tcgetattr(STDIN_FILENO, &saved_keyboard);
	if (has_keyboard) {
		struct termios keyboard = saved_keyboard;

		keyboard.c_lflag &= ~(tcflag_t)(ICANON | ECHO);
		keyboard.c_cc[VMIN] = 1;
		keyboard.c_cc[VTIME] = 0;
		tcsetattr(STDIN_FILENO, TCSANOW, &keyboard);
	}
	fputs(TAKE_SCREEN, stdout);
}

static void give_terminal(void)
{
	fputs(GIVE_SCREEN, stdout);
	fflush(stdout);
	if (has_keyboard)
		tcsetattr(STDIN_FILENO, TCSANOW, &saved_keyboard);
}

static void catch_signal(int number)
{
	if (!caught || caught == SIGWINCH)
		caught = number;
}

bool screen_open(void)
{
	struct sigaction action = { .sa_handler = catch_signal };
	const char *term = getenv("TERM");

	if (!isatty(STDOUT_FILENO) || !term || !strcmp(term, "dumb"))
		return false;

	sigemptyset(&action.sa_mask);
	for (size_t i = 0; i < ARRAY_SIZE(signals); i++)
		sigaddset(&action.sa_mask, signals[i]);
	sigprocmask(SIG_BLOCK, &action.sa_mask, &waiting_mask);
	for (size_t i = 0; i < ARRAY_SIZE(signals); i++)
		sigaction(signals[i], &action, NULL);

	/* A picture that is written in one piece does not flicker. */
	setvbuf(stdout, NULL, _IOFBF, 0);
	take_terminal();
	atexit(give_terminal);
	return true;
}

static size_t count_lines(const char *text)
{
	size_t lines = 0;

	for (; *text; text++)
		lines += *text == '\n';
	return lines;
}

void screen_draw(const char *text)
{
	struct winsize size = { 0 };
	size_t lines = count_lines(text), rows, shown;

	ioctl(STDOUT_FILENO, TIOCGWINSZ, &size);
	rows = size.ws_row ? size.ws_row : DEFAULT_ROWS;
	shown = lines < rows ? lines : rows - 1;

	fputs(HOME, stdout);
	for (size_t row = 0; row < shown; row++) {
		size_t length = strcspn(text, "\n") + 1;

		printf(CLEAR_LINE "%.*s", (int)length, text);
		text += length;
	}
	fputs(CLEAR_REST, stdout);
	if (shown < lines)
		printf("(%zu more lines)", lines - shown);
	fflush(stdout);
}

/* Lets the signal stop or end the program, as it would have, on a terminal that is whole. */
static void yield_to(int number)
{
	struct sigaction ours, plain = { .sa_handler = SIG_DFL };
	sigset_t blocked;

	give_terminal();
	sigaction(number, &plain, &ours);
	raise(number);
	sigprocmask(SIG_SETMASK, &waiting_mask, &blocked);

	sigprocmask(SIG_SETMASK, &blocked, NULL);
	sigaction(number, &ours, NULL);
	take_terminal();
}

enum screen_event screen_wait(uint64_t ns)
{
	struct timespec timeout = { (time_t)(ns / NS_PER_S), (long)(ns % NS_PER_S) };
	struct pollfd keyboard = { has_keyboard ? STDIN_FILENO : -1, POLLIN, 0 };
	int ready = ppoll(&keyboard, 1, &timeout, &waiting_mask);
	int number = caught;
	char key;

	caught = 0;
	if (number && number != SIGWINCH)
		yield_to(number);
	if (!ready)
		return SCREEN_TIME_UP;
	if (ready > 0 && (read(STDIN_FILENO, &key, 1) != 1 || key == 'q' || key == 'Q'))
		return SCREEN_QUIT;
	return SCREEN_REDRAW;
}
