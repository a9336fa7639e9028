package pricing

func PriceOf(kind, count int) int {
	price := 0
	switch kind {
	case 0, 1:
		price = 3
	case 2:
		price = 5
	case 3:
		price = 8
	default:
		price = 13
	}
	if count > 4 && price > 4 {
		price--
	}
	return Clamp(price*count, 1000)
}

func Clamp(value, most int) int {
	if value > most {
		return most
	}
	return value
}

func Steps(number int) int {
	if number == 1 {
		return 0
	}
	if number%2 == 0 {
		return 1 + Steps(number/2)
	}
	return 1 + Steps(3*number+1)
}
