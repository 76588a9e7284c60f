#pragma once

#include "common/model/intervals/rounding.hpp"
