/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SERVER_H
#define SERVER_H

#include "service.h"

/* Answers until SIGTERM or SIGINT. SIGHUP loads @config_path, as policy_load() takes it. */
void serve(struct service *service, const char *socket_name, const char *config_path);

#endif
