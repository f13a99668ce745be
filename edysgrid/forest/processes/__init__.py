"""What happens to trees and dead carbon in a year."""
